"""`dawn replay`: a script played against a running service, by the wall clock."""
