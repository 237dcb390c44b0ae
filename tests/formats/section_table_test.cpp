#include "formats/reading.hpp"

namespace gyre::support {
namespace {

TEST(SectionTable, EverySpellingGivesTheSameFilter) {
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): long ones are wrapped
  expect_two_sections(
      {"sep=;\nb0;b1;b2;a0;a1;a2\n0,5;1;0,5;1;-0,25;0,125\n;;;;;\n1;-1;0;1;-0,75;0;;\n",
       "0,5 1 0,5 1 -0,25 0,125\n1 -1 0 1 -0,75 0\n",
       "\"0,5\",1,\"0,5\",1,\"-0,25\",\"0,125\"\n\"1\",\"-1\",\"0\",\"1\",\"-0,75\",\"0\"\n",
       "name,a0,a1,a2,b0,b1,b2\nlow,1,-0.25,0.125,0.5,1,0.5\nhigh,1,-0.75,0,1,-1,0\n",
       ",0,1,2,3,4,5\n0,0.5,1,0.5,1,-0.25,0.125\n1,1,-1,0,1,-0.75,0\n",
       "[[0.5,1,0.5,1,-0.25,0.125],[1,-1,0,1,-0.75,0]]",
       "{\n \"sos\": [\n [\n0.5,\n1,\n0.5,\n1,\n-0.25,\n0.125\n],\n [1, -1, 0, 1, -0.75, 0]\n ]\n}",
       "array([[ 0.5 ,  1.  ,  0.5 ,\n  1. , -0.25,  0.125],\n  [ 1. , -1. , 0. , 1. , -0.75,\n 0. ]], "
       "dtype=float32)",
       "[[ 0.5 1. 0.5 1.\n -0.25 0.125]\n [ 1. -1. 0. 1. -0.75 0. ]]",
       "sos = [0.5 1 0.5 1 -0.25 0.125; 1 -1 0 1 -0.75 0];"});
  // NOLINTEND(bugprone-suspicious-missing-comma)
}

TEST(SectionTable, DoubtsAreRefusedWithTheLineAndTheCause) {
  expect_refusals({{"1 0 0 1 0 0\n\n1 0 0 1 0\n", "line 3: found 5 numbers"},
                   {"1 2 l 1 0 0\n1 0 0 1 0 0", "line 1: \"l\" is not a finite number"},
                   {"1 0 0 1 0 0\nthe rest is lost", "line 2: \"the\""},
                   {"1,0,#N/A,1,0,0\n1,0,0,1,0,0", "line 1: \"#n/a\""},
                   {"1,0,0,1,0,0\n#DIV/0!,0,0,1,0,0", "line 2: \"#div/0!\""},
                   {"#####;0;0;1;0;0\n1;0;0;1;0;0", "line 1: \"#####\""},
                   {"1 0 0 1 nan 0", "line 1: \"nan\""},
                   {"0,5,1,0,5,1,-0,25,0,125", "separate them with semicolons"},
                   {"0,5;1.000;0;1;0;0", "another decimal mark"},
                   {"gain = 0.5\n1 0 0 1 0 0", "line 1: \"gain = 0.5\" looks like a gain"},
                   {"b0,b1,b2,a0,a1,a2,gain\n1,0,0,1,0,0,2", "the column \"gain\""},
                   {"1.0e-03 *\n1 0 0 1 0 0", "line 1: \"*\""},
                   {"sos = 2 * [1 0 0 1 0 0]", "before the bracket"},
                   {"[[1, 0, 0, 1, 0, 0]] * 2", "follows the closing bracket"},
                   {"[[1, 0, 0, 1, 0, 0],\n[1, 0, 0, 1, 0, 0.2", "never closed"},
                   {"1 0 0 1 0 0\n1 0 0 1 -2.5 1", "line 2: the section is unstable"}});
}

}  // namespace
}  // namespace gyre::support
