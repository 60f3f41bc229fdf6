"""Whole imports: which file is what, and the incident, update or no-go areas that they make.

`incident` runs the steps. `survey` reads the files and weighs the damage, `roles` says what each
layer holds, and `ground` fits a grid to the result.
"""
