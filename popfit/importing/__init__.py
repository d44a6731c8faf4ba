"""An office's database export: tables of many herds, turned into their workbooks."""
