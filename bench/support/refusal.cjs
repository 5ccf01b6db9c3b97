/** What an operation returns for bad input: every message, in a map of fields. For good input it returns the data. */
class Refusal {
  constructor(errors) {
    this.errors = errors;
  }
}

/** For the libraries that report a flat list. */
function groupMessages(issues, fieldOf) {
  const errors = {};
  for (const issue of issues) (errors[fieldOf(issue)] ??= []).push(issue.message);
  return errors;
}

module.exports = { Refusal, groupMessages };
