// The page of one check.

byId("words").open = true;
figure.show(data.treatment, data.account);
