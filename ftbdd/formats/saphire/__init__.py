"""SAPHIRE's MAR-D export and SAPHSOLVE's JSInp. Their manual is `formats/saphire.md`."""
