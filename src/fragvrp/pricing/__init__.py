"""Pricing behind one interface: labelling, ng-neighbourhoods, completion bounds and fixing."""
