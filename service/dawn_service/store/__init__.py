"""Everything that is kept in PostgreSQL. No other package has SQL."""
