"""What chance and the uncertain inputs do to a plan."""
