import pytest
from psycopg.conninfo import conninfo_to_dict

from mlo_coordinator.storage.urls import parse, postgres_parameters, without_secrets


@pytest.mark.parametrize(
    "text",
    [
        "postgresql://u@h1:5432,h2:5433/db?target_session_attrs=read-write",
        "postgresql://u@h1,h2/db",
        "postgresql://u@%2Fvar%2Frun%2Fpostgresql/db",
        "postgresql://u@%2Ftmp:5433/db",
        "postgresql:///db?host=/var/run/postgresql&port=5433",
        "postgres://u:p%40ss%2F@[::1]:5433/my%20db",
        "postgresql://[::1]:5432,[::2]:5432/db",
        "postgresql://h/db?password=a+b&options=-c%20search_path%3Dx&ssl=true",
        "postgresql://",
        "host=h1,h2 port=5432 user=u password='a b' dbname=db",
    ],
)
def test_a_url_means_what_it_means_to_libpq(text):
    assert postgres_parameters(parse(text)) == conninfo_to_dict(text)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("postgresql+psycopg://u:p@h/db", "user=u password=p host=h dbname=db"),
        ("postgresql://u:pa/ss@h/db", "user=u password=pa/ss host=h dbname=db"),
        ("postgresql://u:12/34@h/db", "user=u password=12/34 host=h dbname=db"),
        ("postgresql://u:100%@h/db", "user=u password=100% host=h dbname=db"),
        ("postgresql:///db?host=h1:1&host=h2:2", "host=h1,h2 port=1,2 dbname=db"),
        ("postgresql://h?options=-csearch_path=x", "host=h options=-csearch_path=x"),
        ("postgresql://h?options=-c+search_path%3Dx", "host=h options='-c search_path=x'"),
    ],
)
def test_what_only_sqlalchemy_can_read_keeps_its_meaning(text, meaning):
    assert postgres_parameters(parse(text)) == conninfo_to_dict(meaning)


@pytest.mark.parametrize(
    "text", ["postgresql://u:secret@h1,h2/db", "host=h1 password=secret sslpassword=secret"]
)
def test_a_database_is_named_without_its_passwords(text):
    shown = without_secrets(parse(text))
    assert "h1" in shown
    assert "secret" not in shown
