"""Files for other programs: maps, navigators and spreadsheets."""
