"""The HTTP role: the REST API, its event stream, and the files of the console."""
