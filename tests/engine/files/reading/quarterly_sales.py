"""Four quarters of two products: as they should be read, as the rows of a sheet, and as the text of a CSV file."""

EXPECTED = {"Alpha": [1200.5, 900, 400, 100], "Beta": [0, 50, 700, 1500]}
ROWS = [
    ["Quarter", "Alpha", "Beta"],
    *map(list, zip(["2021 Q3", "2021 Q4", "2022 Q1", "2022 Q2"], *EXPECTED.values(), strict=True)),
]
PLAIN = "Quarter,Alpha,Beta|2021 Q3,1200.5,0|2021 Q4,900,50|2022 Q1,400,700|2022 Q2,100,1500"
