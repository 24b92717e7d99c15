"""What one three-component station shows: the ratio of horizontal to vertical motion."""
