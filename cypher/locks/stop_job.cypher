// Ends the transactions of one of our own jobs, whose client went away.
SHOW TRANSACTIONS YIELD transactionId AS id, metaData
WHERE metaData.ultralca_job = $job
TERMINATE TRANSACTIONS id YIELD message
RETURN message
