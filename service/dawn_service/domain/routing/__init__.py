"""Who can drive and park where: roads, open ground and no-go areas. All in square units."""
