"""One reader for each format of workbook. `workbook.py` chooses among them.

The libraries for xlsx and ods show an error value or an uncalculated formula as a blank or a 0,
which would pass for data. So those two formats, which are plain XML, are read here.
"""
