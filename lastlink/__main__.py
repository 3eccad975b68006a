from lastlink.cli import main

main(prog_name="lastlink")
