"""Keep the maximal sets among the candidates, in order, in bounded memory."""
