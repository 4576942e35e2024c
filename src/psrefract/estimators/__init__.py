"""The inverse problem: from arrival times to t_∞, as arrays in and arrays out."""
