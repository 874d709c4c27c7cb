"""Write graphs and distances for other tools."""
