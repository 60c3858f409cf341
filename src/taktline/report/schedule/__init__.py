"""The report of a schedule. `content` chooses between that of a `day` of orders and that of a product `mix`."""
