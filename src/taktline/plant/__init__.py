"""The plant: a few named tables, validated once and never changed."""
