"""The pipeline that every order takes. It asks an order's type and modifiers what to do."""
