"""From a herd's figures to its workbook, new or existing."""
