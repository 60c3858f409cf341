"""How much of each product on which day, and which machine at which stage."""
