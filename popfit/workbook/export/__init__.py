"""An office's database export: one table of many herds, turned into their workbooks."""
