"""Writes the files of this folder: python write.py NAME...

polars-0.19 needs that version of Polars. The others need pandas, pyarrow, fastparquet and DuckDB.
"""

import sys
from decimal import Decimal

ROWS = range(21)
NUMBERS = [i * i % 11 - 5 for i in ROWS]
WORDS = ["abc"[i % 3] for i in ROWS]


def polars_0_19(path: str) -> None:
    """The last run of packed bits is cut short."""
    import polars as pl

    frame = pl.DataFrame({"y": list(ROWS), "n": NUMBERS, "word": WORDS})
    frame.with_columns(pl.col("word").cast(pl.Categorical)).write_parquet(path)


def fastparquet(path: str) -> None:
    """Likewise for categories."""
    import pandas as pd
    from fastparquet import writer

    with pd.option_context("future.infer_string", False):
        frame = pd.DataFrame({"y": ROWS, "n": pd.Categorical(NUMBERS), "word": pd.Categorical(WORDS)})
        writer.DATAPAGE_VERSION = 2
        frame.to_parquet(path, engine="fastparquet")


def duckdb(path: str) -> None:
    """The differences of 32-bit numbers take more than 32 bits."""
    import duckdb

    duckdb.sql(
        f"""copy (select i as y, (4000000000 * ((i + 1) % 2) + i)::uinteger as n,
        (4000000000 * (i % 2) - 2000000000 + i)::integer as m from range(21) t(i))
        to '{path}' (parquet_version v2, dictionary_size_limit 1)"""
    )


def pyarrow_deltas(path: str) -> None:
    """Decimals of fixed length share their prefixes."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    table = pa.table({"y": ROWS, "n": pa.array([Decimal(n) / 4 for n in NUMBERS], pa.decimal128(30, 2))})
    pq.write_table(table, path, use_dictionary=False, column_encoding={"n": "DELTA_BYTE_ARRAY"}, store_schema=False)


def pandas_times(path: str) -> None:
    """A named index of two levels, a period and a duration. NaN in attrs makes the metadata no JSON."""
    import pandas as pd

    frame = pd.DataFrame({"y": [1, 2, 3], "x": [4, 5, 6], "id": [907, 303, 505], "site": ["b", "a", "b"]})
    frame["month"] = pd.period_range("2020-01", periods=3, freq="M")
    frame["wait"] = pd.to_timedelta([1, 2, 3], unit="D")
    frame.attrs["fill"] = float("nan")
    frame.set_index(["id", "site"]).to_parquet(path)


def pyarrow_times(path: str) -> None:
    """Only Arrow's schema tells the durations from the counts."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    wait = pa.duration("s")
    trip = pa.array([{"stops": 2, "time": 60}], pa.struct({"stops": pa.int64(), "time": wait}))
    pq.write_table(pa.table({"y": [1], "wait": pa.array([5], wait), "trip": trip, "laps": pa.array([[7, 8]], pa.list_(wait))}), path)


for name in sys.argv[1:]:
    globals()[name.replace("-", "_").replace(".", "_")](name + ".parquet")
