using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Manual.Web.Tests.RazorPages;

// begin-snippet: razor-pages-model
public sealed class Chore
{
    public int Id { get; set; }
    public string Owner { get; set; } = "";

    [Required, StringLength(100)]
    public string Title { get; set; } = "";
}

public sealed class ChorePolicy : Policy<Member, Chore>
{
    public ChorePolicy()
    {
        Allow(Access.All, (me, chore) => chore.Owner == me.Key.User);
        Allow(Access.Read, (me, chore) => me.IsEditor);
        StampOnCreate(chore => chore.Owner, me => me.Key.User);
    }
}
// end-snippet

// begin-snippet: razor-pages-list-model
[Authorize]
public sealed class ChoreListModel(AppDb db) : PageModel
{
    public List<Chore> Chores { get; private set; } = [];

    public Chore Draft { get; } = new();

    public async Task OnGetAsync() => Chores = await db.Chores.OrderBy(chore => chore.Id).ToListAsync();

    public async Task<IActionResult> OnPostAsync()
    {
        if (!await TryUpdateModelAsync(Draft, nameof(Draft), chore => chore.Title))
        {
            await OnGetAsync();
            return Page();
        }

        db.Add(Draft);
        await db.SaveChangesAsync();
        return RedirectToPage();
    }
}
// end-snippet

// begin-snippet: razor-pages-edit-model
public sealed class EditChoreModel(AppDb db) : PageModel, IDeclares<EditChoreModel>
{
    public Chore Chore => HttpContext.Record<Chore>();

    public static void Declare(ControllerPlan<EditChoreModel> plan)
    {
        plan.Load<Chore, int>((page, id) => page.FindAsync(id));
        plan.Actions(Access.Update).Add(nameof(OnGet));
        plan.Grant(Access.Update).ByPolicy<Chore>();
    }

    public IActionResult OnGet() => Page();

    public async Task<IActionResult> OnPostAsync()
    {
        if (!await TryUpdateModelAsync(Chore, nameof(Chore), chore => chore.Title))
        {
            return Page();
        }

        await db.SaveChangesAsync();
        return RedirectToPage("Index");
    }

    private Task<Chore?> FindAsync(int id) => db.Chores.SingleOrDefaultAsync(chore => chore.Id == id);
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    // begin-snippet: razor-pages-sets
    public DbSet<Chore> Chores => Set<Chore>();
    // end-snippet
}
