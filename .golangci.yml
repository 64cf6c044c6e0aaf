version: "2"

linters:
  default: standard

formatters:
  enable:
    - gofmt

issues:
  # The defaults hide repeats, and a run should show all there is to mend.
  max-issues-per-linter: 0
  max-same-issues: 0
