# Linked with nothing of dyncheck's, on purpose.
add_executable(recruitment_oracle recruitment_oracle.cpp)
dyncheck_defaults(recruitment_oracle)
