# On network, latched: a sketch of the saved routes and places, for people. It is no map: its errors grow
# with distance, and routes that are not joined are only set side by side. The robot does not drive by it.

RouteSketch[] routes
Place[] places
