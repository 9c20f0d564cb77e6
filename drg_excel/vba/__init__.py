"""An interpreter for the pure functions of a workbook's VBA modules, by [MS-VBAL]. The way in is `project.Project`.

It knows no files, objects or libraries, so no macro can act on the computer. What it does not know is `Unsupported`.
"""
