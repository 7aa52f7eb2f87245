from openbell.compiled import activate

FORM = activate()  # before any test imports the order path
