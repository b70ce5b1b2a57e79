"""A small study of the demo graph, with no database. Run it in a clone, or in a notebook there."""

import pandas

import ultralca

results = ultralca.find("examples/demo.gfa")
catalogue = ultralca.VcfOptions(merge_similar=True)
variants = results.variants(vcf=catalogue)
genotypes = results.genotypes(vcf=catalogue)
print(variants["type"].value_counts())

# Each event's frequency in each population, among the haplotypes that have a call.
population = pandas.read_table("examples/demo-samples.tsv", index_col=0)["population"]
groups = [population[haplotype.split("#")[0]] for haplotype in genotypes.columns]
calls = genotypes.where(genotypes >= 0)
frequencies = calls.T.groupby(groups).mean().T
events = variants[variants["length"] >= 50].join(frequencies)
print(events[["svtype", "svlen", "class", "af", *frequencies.columns]])

# The SNPs that only the highland has.
private = variants[(variants["type"] == "SNP") & (frequencies["coast"] == 0)]
print(private[["pos", "ref", "alt", "ac", "an"]])
