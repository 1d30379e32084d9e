"""Survey estimates: keys, growth, stratified totals and predator density."""
