"""The juvenile mark-recapture model of Buoro, Prévost and Gimenez (2010)."""
