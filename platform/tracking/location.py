"""Where a study is tracked: in the output folder's database, or at a URI of the user's."""

import contextlib
import sqlite3
from pathlib import Path
from urllib.parse import urlsplit

from optsweep.platform.errors import InputError

DATABASE = "mlflow.db"
_SCHEMES = ("http", "https", "sqlite", "postgresql", "mysql", "mssql", "databricks")


def is_server(uri: str | None) -> bool:
    return uri is not None and urlsplit(uri).scheme in ("http", "https")


def check_uri(uri: str) -> None:
    try:
        scheme = urlsplit(uri).scheme
    except ValueError:
        scheme = ""
    if uri != "databricks" and scheme.partition("+")[0] not in _SCHEMES:
        raise InputError("the tracking URI is not one that MLflow takes. Write http://HOST:PORT or sqlite:///FILE.")


def without_password(uri: str) -> str:
    parts = urlsplit(uri)
    return uri if parts.password is None else uri.replace(f":{parts.password}@", "@", 1)


def database_uri(path: Path) -> str:
    from sqlalchemy import URL

    return URL.create("sqlite", database=str(path)).render_as_string()


def artifact_root(out: Path) -> str:
    return (out / "artifacts").as_uri()


def follow_move(out: Path) -> None:
    """MLflow stores artifact folders as absolute paths. This points them at where the output folder is now."""
    root = artifact_root(out)
    with contextlib.closing(sqlite3.connect(out / DATABASE, timeout=20)) as database, database:
        query = (
            "SELECT experiment_id, artifact_location FROM experiments WHERE artifact_location LIKE 'file:%/artifacts'"
        )
        for experiment, old in database.execute(query).fetchall():
            if old != root:
                database.execute(
                    "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?", (root, experiment)
                )
                database.execute(
                    "UPDATE runs SET artifact_uri = ? || substr(artifact_uri, ?) WHERE experiment_id = ?",
                    (root, len(old) + 1, experiment),
                )
