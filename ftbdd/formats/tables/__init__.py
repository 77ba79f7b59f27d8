"""Tables of gates and events, as CSV or XLSX. Their manual is `formats/tables.md`."""
