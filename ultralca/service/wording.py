"""The CLI's sentences name its flags. On the page, they name what the page has."""

_WORDS = {
    "--decompose gets": "The VCF of variants has",
    "--off-reference looks": "`ultralca export --off-reference` looks",
    "give one as --region": "search for one of them",
    "choose that haplotype with --reference": "`ultralca classify --reference` chooses another",
    "so this answer lacks the rest": "so the rest is not shown",
    "and this answer is about that alone": "and only that is shown",
    "`run --region`": "`ultralca run --region`",
    ", and a shell needs the quotes": "",
}


def in_words_of_page(sentence: str) -> str:
    for flag, words in _WORDS.items():
        sentence = sentence.replace(flag, words)
    return sentence
