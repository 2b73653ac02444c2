"""What the sizes of single fish say of maturation and of survival at sea."""
