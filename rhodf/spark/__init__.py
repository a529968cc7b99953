"""The closure on Spark: one more shuffler for the steps of `rhodf.bulk.plan`."""

from importlib.util import find_spec

from rhodf.spark.failures import MissingSparkError, SparkError

if not all(map(find_spec, ("pyspark", "pyarrow", "pandas"))):
    raise MissingSparkError("this needs PySpark; install the `spark` extra: rhodf[spark]")

from rhodf.spark.dataframes import closure

__all__ = ["SparkError", "closure"]
