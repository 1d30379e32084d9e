include: [gulf-pollock.report.yaml]
report:
  labels: {official: Accepted}
  text: config/goa-pollock/text # Only an author can write the other parts, so they show as gaps.
