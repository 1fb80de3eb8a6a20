"""From a question in anyone's words to the rules, terms and table rows that come closest. See docs/search.md."""
