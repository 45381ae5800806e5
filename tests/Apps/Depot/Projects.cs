using System.ComponentModel.DataAnnotations;

namespace Behalf.TestApps.Depot;

/// <summary>A row that is named by a slug, and has every kind of collection that can be permitted.</summary>
public class Project
{
    public int Id { get; set; }

    public int FirmId { get; set; }

    [Required]
    public string Name { get; set; } = "";

    public string Slug { get; set; } = "";

    public decimal Budget { get; set; }

    public int Votes { get; set; }

    [Display(Name = "Main tag")]
    public int? MainTagId { get; set; }

    public virtual Tag? MainTag { get; set; }

    public virtual List<Tag> Tags { get; set; } = [];

    [MaxLength(5)]
    public virtual List<Stage> Stages { get; set; } = [];

    public List<Contact> Contacts { get; set; } = [];

    public List<Milestone> Milestones { get; set; } = [];

    public List<Risk> Risks { get; set; } = [];
}

public class Tag
{
    public int Id { get; set; }

    public int FirmId { get; set; }

    public string Name { get; set; } = "";

    public bool Internal { get; set; }

    public bool Locked { get; set; }

    public virtual List<Project> Projects { get; set; } = [];
}

public class Stage
{
    public int Id { get; set; }

    public int ProjectId { get; set; }

    public virtual Project? Project { get; set; }

    [Required]
    [StringLength(20)]
    public string Title { get; set; } = "";

    public int Hours { get; set; }

    public decimal Rate { get; set; }

    public bool Done { get; set; }

    public bool Internal { get; set; }
}

public class Contact
{
    public Guid Id { get; set; } = Guid.NewGuid();

    public string Name { get; set; } = "";

    public string? Phone { get; set; }
}

public class Milestone
{
    public string Name { get; set; } = "";

    public DateOnly? Due { get; set; }

    public string? Source { get; set; }
}

public class Risk
{
    public string Name { get; set; } = "";
}

public class Chore
{
    public int Id { get; set; }

    public int ProjectId { get; set; }

    public virtual Project? Project { get; set; }

    public string Title { get; set; } = "";
}

public sealed class ProjectPolicy : Policy<Member, Project>
{
    public ProjectPolicy()
    {
        Require((me, p) => p.FirmId == me.FirmId);
        Allow(Access.Read, (me, p) => true);
        Allow(Access.Update, (me, p) => me.Role == Role.Driver);
        Allow(Access.All, (me, p) => me.Role == Role.Dispatcher);
        AllowUpdateOf(p => p.Votes, (me, p) => p.Tags.Any(t => t.Name == "poll"));
        Field(p => p.Budget).ReadableIf((me, p) => me.Role != Role.Driver);
        Field(p => p.Slug).WritableIf((me, p) => me.Role == Role.Dispatcher);
        StampOnCreate(p => p.FirmId, me => me.FirmId);
        KeepHistory();
    }
}

/// <summary>A driver never sees an internal tag, and nobody links or unlinks a locked one.</summary>
public sealed class TagPolicy : Policy<Member, Tag>
{
    public TagPolicy()
    {
        Require((me, t) => t.FirmId == me.FirmId);
        Allow(Access.All, (me, t) => !t.Internal || me.Role != Role.Driver);
        Deny(Access.Update, (me, t) => t.Locked);
        StampOnCreate(t => t.FirmId, me => me.FirmId);
    }
}

/// <summary>A driver never sees an internal stage or a rate, and nobody removes a stage that is done.</summary>
public sealed class StagePolicy : Policy<Member, Stage>
{
    public StagePolicy()
    {
        PartOf(s => s.Project);
        Require((me, s) => !s.Internal || me.Role != Role.Driver);
        Deny(Access.Delete, (me, s) => s.Done).Because("A finished stage stays.");
        Field(s => s.Rate).ReadableIf((me, s) => me.Role != Role.Driver);
        KeepHistory();
    }
}

public sealed class ChorePolicy : Policy<Member, Chore>
{
    public ChorePolicy() => Follow(c => c.Project);
}

[Route("projects")]
public class ProjectsController(DepotDb db, Barriers barriers) : ResourceController<Project, string>(db), IDeclares<ProjectsController>
{
    public static void Declare(ControllerPlan<ProjectsController> plan)
    {
        plan.Resource<Project>().Permit(p => p.Name, p => p.Slug, p => p.Budget, p => p.Votes, p => p.MainTagId);

        // begin-snippet: permit-relations
        plan.Resource<Project>()
            .Permit(p => p.Tags)
            .Permit(p => p.Stages)
            .Permit(p => p.Milestones.Select(m => new { m.Name, m.Due }))
            .FilterByAnyOf(p => p.Tags);
        // end-snippet
        plan.Resource<Project>().Permit(p => p.Contacts, p => p.Risks)
            .FilterBy(p => p.Tags.Select(t => t.Name), "tag")
            .FilterBy(p => p.MainTagId)
            .FilterByRange(p => p.Budget)
            .Search(p => p.Name)
            .Scope("popular", rows => rows.Where(p => p.Votes > 0))
            .SortBy(p => p.Name, p => p.Budget)
            .PageSize(10, max: 50);
        plan.Actions(Access.Update).Add(nameof(Archive), nameof(Rename));
        plan.Title(nameof(Index), "Projects");
        plan.Title<Project>(nameof(Show), p => p.Name).Under(nameof(Index));
    }

    [HttpPost("{id}/archive")]
    public async Task<IActionResult> Archive()
    {
        Project project = HttpContext.Record<Project>();
        project.Name += " (archived)";
        await Db.SaveChangesAsync();
        return this.RespondWith(project);
    }

    [HttpGet("{id}/rename")]
    public IActionResult Rename() => View(HttpContext.Record<Project>());

    // begin-snippet: slug
    protected override Task<Project?> FindAsync(string id) => Query().SingleOrDefaultAsync(p => p.Slug == id);

    protected override string IdOf(Project row) => row.Slug;
    // end-snippet

    protected override async Task SaveAsync(ResourceChange<Project> change)
    {
        await (Request.Query.ContainsKey("race") ? barriers.MeetAsync(-change.Row.FirmId) : Task.CompletedTask);
        await base.SaveAsync(change);
    }

    protected override Task AfterSaveAsync(ResourceChange<Project> change)
    {
        Response.Headers["X-Changed"] = $"{change.Changed(p => p.Tags)} {change.Changed(p => p.Stages)}";
        return Task.CompletedTask;
    }
}

[Route("projects/{projectId}/chores")]
public sealed class ChoresController(DepotDb db) : ResourceController<Chore, int>(db), IDeclares<ChoresController>
{
    public static void Declare(ControllerPlan<ChoresController> plan)
    {
        plan.Resource<Chore>().Under<Project>(c => c.ProjectId).Permit(c => c.Title);
        plan.Title(nameof(Index), "Chores").Under<ProjectsController>(nameof(Show), idFrom: "projectId");
        plan.Title<Chore>(nameof(Show), c => c.Title).Under(nameof(Index));
    }
}

[Route("by-name/{name}/chores")]
public sealed class NamedChoresController(DepotDb db) : ResourceController<Chore, int>(db), IDeclares<NamedChoresController>
{
    public static void Declare(ControllerPlan<NamedChoresController> plan) =>
        plan.Resource<Chore>().Under<Project>(c => c.Project!.Name, "name").Permit(c => c.Title);
}

[Area("Admin")]
public sealed class TagsController(DepotDb db) : ResourceController<Tag, int>(db), IDeclares<TagsController>
{
    public static void Declare(ControllerPlan<TagsController> plan)
    {
        plan.Resource<Tag>().Permit(t => t.Name, t => t.Internal);
        plan.Grant(Access.Delete).To<Member>(me => me.Role == Role.Dispatcher);
    }
}

/// <summary>Projects, with a form of the app's own.</summary>
[Route("polls")]
public sealed class PollsController(DepotDb db, Barriers barriers) : ProjectsController(db, barriers);
