include: [gulf-pollock.report.yaml]
report:
  text: config/dorn-barnes/text # Only an author can write the other parts, so they show as gaps.
