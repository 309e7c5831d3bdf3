"""A derived resource: weights on the modes, such that whatever can run at once weighs little."""
