"""What users are told beside a result: errors, how their tables were read, and the wording of both."""
