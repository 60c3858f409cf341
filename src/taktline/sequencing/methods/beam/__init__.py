"""Dynamic programming over positions: `widening` drives it, `layers` is its kernel and `states` packs its states."""
