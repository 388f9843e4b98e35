"""`robust`, our own method. `strategy` puts the stages together; docs/robust.md explains them."""
