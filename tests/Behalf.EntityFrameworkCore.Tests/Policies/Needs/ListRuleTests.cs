#pragma warning disable CA1310 // Rules are written in the forms that become SQL.

namespace Behalf.Tests.Needs;

/// <summary>Rules that search a list of the actor's with more than one equality.</summary>
public sealed class ListRuleTests : NeedTest
{
    private static readonly Access Second = Access.Named("second");

    [Fact]
    public async Task A_path_is_matched_by_any_of_the_actors_prefixes_taken_as_plain_text()
    {
        StartWith((me, a) => me.Paths.Any(path => a.Code!.StartsWith(path)));
        Seed(At(1, "/a/x"), At(2, "/b"), At(3, "/%_"), At(4, null), At(5, "/c"));

        Assert.Equal([1, 3], await ForAsync(Member.A with { Paths = ["/a/", "/%", null!] }));
        Assert.Equal([2], await ForAsync(Member.A with { Paths = ["/b"] }));
        Assert.Empty(await ForAsync(Member.A));
        Assert.Equal([5], await ForAsync(Member.A with { Paths = [.. Enumerable.Range(0, 1200).Select(n => $"/{n}"), "/c"] }));

        Member owner = Member.A with { Paths = ["/a/"] };
        Assert.Equal(1, Save(owner, db => Load(db).Code = "/a/y"));
        Refused(owner, db => Load(db).Code = "/b/y");
        Refused(owner, db => db.Attach(At(2, "/a/z")).Entity.Title = "mine");
        using IDisposable scope = Current.As(owner);
        Assert.Equal(1, Db.Set<Article>().ExecuteDelete());
    }

    [Fact]
    public async Task A_grant_for_all_rows_or_for_one_becomes_a_plain_search()
    {
        StartWith((me, a) => me.Grants.Any(g => g.RowId == null || g.RowId == a.Id));
        Seed(At(1, null), At(2, null));

        Assert.Equal([2], await ForAsync(Member.A with { Grants = [new(RowId: 2)] }));
        Assert.Equal([1, 2], await ForAsync(Member.A with { Grants = [new(RowId: 7), new()] }));
        Assert.Empty(await ForAsync(Member.A));
    }

    [Fact]
    public async Task Several_tests_on_one_item_must_hold_for_the_same_item()
    {
        StartWith((me, a) => me.Grants.Any(g => (g.RowId == null || g.RowId == a.Id) && g.Code == a.Code && a.Cost <= g.Limit));
        Seed(At(1, "x"), At(2, "y"), At(3, null), new Article { Id = 4, Code = "x", Cost = 9 });

        Assert.Empty(await ForAsync(Member.A with { Grants = [new(1, "y"), new(2, "x"), new(3)] }));
        Assert.Equal([1, 2], await ForAsync(Member.A with { Grants = [new(null, "x"), new(2, "y")] }));
        Assert.Equal([4], await ForAsync(Member.A with { Grants = [new(4, "x", Limit: 9)] }));
    }

    [Fact]
    public async Task It_works_in_a_Deny_and_with_All_and_goes_against_a_visitor()
    {
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.AllowAnyone(Access.Read | Access.Update, a => true),
            article.Deny(Access.Update, (me, a) => me.Paths.Any(path => a.Code!.EndsWith(path))),
            article.Allow(Second, (me, a) => me.Paths.All(path => a.Code!.Contains(path))))));
        Seed(At(1, "ab"), At(2, "bc"), At(3, null));

        using (Current.As(Member.A with { Paths = ["a", "b"] }))
        {
            Assert.Equal([2, 3], await AllowedAsync(Access.Update));
            Assert.Equal([1], await AllowedAsync(Second));
        }

        using IDisposable visitor = Current.AsAnonymous();
        Assert.Empty(await AllowedAsync(Access.Update));
    }

    [Fact]
    public async Task An_item_is_compared_with_the_rows_children_and_may_hold_a_list()
    {
        Start(Articles, behalf => behalf.With<Article>(article => _ = (
            article.Allow(Access.Read | Access.Update, (me, a) =>
                me.Grants.Any(g => a.Replies.Any(r => r.AuthorId == g.RowId && r.Text.StartsWith(g.Code!)))),
            article.Allow(Second, (me, a) => me.Grants.Any(g => g.Code!.Split(',', StringSplitOptions.None).Contains(a.Code) && a.Cost <= g.Limit)))));
        Seed(
            new Article { Id = 1, Code = "a", Replies = [new() { AuthorId = 1, Text = "a,b." }] },
            new Article { Id = 2, Code = "a", Cost = 1, Replies = [new() { AuthorId = 2, Text = "c." }] },
            new Article { Id = 3, Replies = [new() { AuthorId = 2, Text = "a,b." }] });
        using IDisposable member = Current.As(Member.A with { Grants = [new(1, "a,b"), new(2, "c", Limit: 1), new()] });

        Assert.Equal([1, 2], await AllowedAsync(Access.Read));
        Assert.Equal([1], await AllowedAsync(Second));
        Assert.Equal(2, Db.Set<Article>().Include(a => a.Replies).AsSplitQuery().OrderBy(a => a.Id).Take(5).ToList().Sum(a => a.Replies.Count));
        Assert.Equal(2, Db.Set<Article>().OrderBy(a => a.Id).Take(5).ExecuteUpdate(set => set.SetProperty(a => a.Likes, 1)));
    }

    private static Article At(int id, string? code) => new() { Id = id, Code = code };

    private void StartWith(System.Linq.Expressions.Expression<Func<Member, Article, bool>> test) =>
        Start(Articles, behalf => behalf.With<Article>(article => article.Allow(test)));

    private async Task<List<int>> ForAsync(Member member)
    {
        using IDisposable scope = Current.As(member);
        return await AllowedAsync(Access.Read);
    }
}
