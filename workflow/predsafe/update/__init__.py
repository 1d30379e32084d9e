"""The annual update: this year's run beside last year's, and the bridge between them."""
