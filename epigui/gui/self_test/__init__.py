"""`epigui self-test`: uses the real window as a person would, and checks that each thing had its effect."""
