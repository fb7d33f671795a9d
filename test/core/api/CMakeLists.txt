# Links the shared library as a user does, and so sees only what it exports.
wayfix_add_test(api LINK wayfix_api)
