"""Tables as people save them, in text or in workbooks. The readers of models, curves and records share this.

A file becomes lines (`sources`, `workbook`, `lines`). The table among them is found by its headings (`headed`) or by
its numbers (`numeric`), and becomes a `Table` of cells (`rows`, `table`, `cells`). Its columns are known by their
headings (`columns`, `headings`, `words`, `units`).
"""
