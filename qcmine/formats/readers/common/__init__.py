"""Code that several readers share. No module here is a format."""
