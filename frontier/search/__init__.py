"""The frontier under limits on the number and size of holdings, by branch and bound."""
