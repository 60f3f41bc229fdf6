"""Where responders will be: the mobility model, run forward from what is reported."""
