- id: verify-register
  name: drg-excel verify
  description: Check every workbook of a register.
  entry: drg-excel verify
  args: [register.toml]
  language: python
  pass_filenames: false
  always_run: true
