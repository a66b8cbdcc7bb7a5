"""What a store keeps for good: its folder, originals and log; and the catalogue of them."""
